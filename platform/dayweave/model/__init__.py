"""What a problem is: networks, travellers, settings and support points."""
