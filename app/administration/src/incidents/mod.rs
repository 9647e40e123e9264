//! Work that has failed or is stuck.

mod pages;

pub use pages::AttentionPage;
