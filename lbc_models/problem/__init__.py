"""The problem: instances, layouts, results and their geometry."""
