//! The places where copies and files can be kept.

use crate::workflows::reader::keywords;

keywords! {
    /// Where copies and files are kept.
    Store {
        Database = "database",
        Folder = "folder",
        S3 = "s3",
    }
}
