"""The revised simplex method on a workspace that stays alive between solves."""
