"""`vcplan.export_sumo`."""
