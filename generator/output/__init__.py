"""The output folder, and the files that users keep from a run."""
