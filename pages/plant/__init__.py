"""The five pages as they are for a plant."""
