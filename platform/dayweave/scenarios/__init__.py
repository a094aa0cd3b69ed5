"""Setting scenarios up, filling them with travellers, and getting their plans out."""
