"""What only the notebooks and stored reports of earlier releases need."""
