"""Whether a batch from any tool is valid and uniform."""
