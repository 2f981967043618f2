"""What an examination needs around the engine: its record, its folder and its workers."""
