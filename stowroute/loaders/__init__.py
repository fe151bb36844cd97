"""One loader per kind of cargo: weight only, pallets, boxes."""
