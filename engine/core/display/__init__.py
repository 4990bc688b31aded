"""What a method may ask and show. Settings and results come in; forms, charts and reports go out, as plain data."""
