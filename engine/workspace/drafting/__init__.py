"""Files in, a study out: what each file is, which column is which, how the files join, and when the plan starts."""
