"""Take whatever a user passes: data in any form, and the estimators' shared checks of it."""
