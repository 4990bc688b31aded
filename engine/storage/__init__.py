"""What is kept on disk. Studies, fits and result tables come in; study files, traces and exports go out, and back."""
