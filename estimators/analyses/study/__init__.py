"""One case of a study: its tests are drawn, fitted and tallied. A study's job and a design both run these."""
