"""What surrounds a page: the frame, the routes, the open study, who is signed in, and waiting for work."""
