"""What an examination needs around the engine: its options, its folder and its cluster."""
