"""What all compiled code shares: the compiler's set-up, array types, a heap and vector loops."""
