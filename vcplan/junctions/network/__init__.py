"""The most trains that lines which share track can run (Meijer 2017)."""
