"""Tables of readings in any layout come in; each part's path, age and limit go out."""
