//! Renders an outcome for people and for tools.
