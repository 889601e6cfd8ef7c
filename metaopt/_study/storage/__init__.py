"""The store that keeps a study's runs, and what becomes of them when the study or the software changes."""
