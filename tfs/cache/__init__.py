"""The means of caching: the user's cache folder, and tables that are unpickled only where they are used."""
