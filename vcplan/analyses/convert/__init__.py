"""`vcplan.import_gtfs`, `import_track` and `export_gtfs`."""
