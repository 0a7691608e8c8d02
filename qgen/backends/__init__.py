"""Getting counts: from a vendor's back end or from a simulator, in jobs that are kept on record."""
