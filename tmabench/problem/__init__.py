"""Instances: reading, generating, and bounding their fronts."""
