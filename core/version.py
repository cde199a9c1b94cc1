"""The version of Irrigrid."""

VERSION = "0.2.0"
