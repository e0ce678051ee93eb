//! The reports, through the crate's public interface.

mod baselines;
mod formats;
mod other_tools;
mod samples;
mod text;
