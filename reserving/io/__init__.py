"""The one way in: ranges, files and frames to triangles, loss runs and columns by origin."""
