"""What users describe: corridor, stock, signalling, trains and timetables."""
