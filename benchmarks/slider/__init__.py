"""What a slider move and other clicks cost the server, for one person and for many."""
