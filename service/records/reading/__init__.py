"""Reading a railroad's exports into `Records`. Start at `importer`."""
