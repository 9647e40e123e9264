//! The name, logo, accent colour and footer of the installation and of each organization.

mod page;
mod preview;

pub use page::BrandingPage;
