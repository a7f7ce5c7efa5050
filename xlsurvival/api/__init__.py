"""What `import xlsurvival` adds to the core: the worksheet's readers, and methods that start from plain columns."""
