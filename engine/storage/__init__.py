"""What is kept on disk: studies, the workspace, cached traces and exports."""
