"""The label search for hindsight timing: Section 4 of the paper."""
