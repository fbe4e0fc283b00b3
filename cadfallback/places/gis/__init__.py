"""Reading what a GIS office hands over.

Only `importing` and `request` load no GIS library, so only they may be imported outside the child
process.
"""
