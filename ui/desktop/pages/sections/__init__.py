"""What Desks, Plans, Hand-back and Set-up are built from: pages, sections and forms."""
