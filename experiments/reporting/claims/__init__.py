"""The paper's claims, and our own questions: what each rests on, and the verdict that follows."""
