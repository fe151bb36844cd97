"""Files in and out: JSON, tables, and the formats of the public sets."""
