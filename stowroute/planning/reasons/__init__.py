"""Why a customer is left out, in sentences with the numbers."""
