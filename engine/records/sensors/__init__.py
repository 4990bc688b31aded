"""Sensor readings come in, as a historian exports them. Each asset's conditions and running time go out."""
