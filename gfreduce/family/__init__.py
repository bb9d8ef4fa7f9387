"""The family file, its kinematics, the seed equations, zero sectors and symmetries."""
