"""A folder for each page of the app, with its commands. `registry` lists them."""
