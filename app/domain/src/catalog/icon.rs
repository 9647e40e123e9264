//! The pictures that an author can give a catalog item, and an administrator a topic.

use crate::workflows::reader::keywords;

macro_rules! icons {
    ($($name:ident $word:tt = $path:literal,)*) => {
        keywords! {
            CatalogIcon { $($name = $word,)* }
        }

        impl CatalogIcon {
            /// The SVG path, for a view box of 20 by 20. The requestors' pages are sent the paths that they show, so
            /// that their bundle holds none.
            pub fn path(self) -> &'static str {
                match self {
                    $(Self::$name => $path,)*
                }
            }
        }
    };
}

icons! {
    Badge "badge" = "M4.5 4h11v13.5h-11zM8.5 2.5h3v3h-3zM11.7 9.7a1.7 1.7 0 11-3.4 0 1.7 1.7 0 013.4 0zM7 15a3 2 0 016 0",
    Book "book" = "M10 5.5C8 4 5.5 3.8 2.5 4v11.5c3-.2 5.5 0 7.5 1.5 2-1.5 4.5-1.7 7.5-1.5V4c-3-.2-5.5 0-7.5 1.5zM10 5.5V17",
    Box "box" = "M10 2.5L17 6v8l-7 3.5L3 14V6zM3 6l7 3.5L17 6M10 9.5v8",
    Briefcase "briefcase" = "M2.5 6.5h15v10h-15zM7 6.5v-3h6v3M2.5 11h15",
    Building "building" = "M4.5 17.5v-15h11v15M2.5 17.5h15M7.5 6h1M11.5 6h1M7.5 9.5h1M11.5 9.5h1M8.5 17.5v-4h3v4",
    Calendar "calendar" = "M3 4.5h14V17H3zM3 8.5h14M6.5 2.5V6M13.5 2.5V6",
    Car "car" = "M2.5 14v-4l2-5h11l2 5v4zM2.5 10h15M5 14v2.5M15 14v2.5M5.5 12h.5M14 12h.5",
    Card "card" = "M2.5 4.5h15v11h-15zM2.5 8.5h15M5.5 12.5h3",
    Cart "cart" = "M2 3h2.5l2 10h9L17.5 6H5.1M7.5 16.5h.5M14 16.5h.5",
    Chart "chart" = "M3 3v14h14M7 13.5v-4M11 13.5v-8M15 13.5V8",
    Clock "clock" = "M17 10A7 7 0 113 10a7 7 0 0114 0zM10 6v4l2.5 2",
    Cloud "cloud" = "M6 15.5a3.5 3.5 0 01-.5-7 4.5 4.5 0 018.8-.9 4 4 0 01-.3 7.9z",
    Code "code" = "M7 6l-4 4 4 4M13 6l4 4-4 4",
    Database "database" = "M16 5A6 2.5 0 114 5a6 2.5 0 0112 0zM4 5v10a6 2.5 0 0012 0V5M4 10a6 2.5 0 0012 0",
    Document "document" = "M5 2.5h7l3 3v12H5zM8 9.5h4M8 13h4",
    Folder "folder" = "M2.5 4h5l2 2.5h8V16h-15z",
    Gift "gift" = "M3 7h14v3H3zM4.5 10v7h11v-7M10 7v10M10 7C9 2 4.5 3 6.5 7M10 7c1-5 5.5-4 3.5 0",
    Globe "globe" = "M17 10A7 7 0 113 10a7 7 0 0114 0zM3 10h14M10 3c-4 4-4 10 0 14M10 3c4 4 4 10 0 14",
    Graduation "graduation" = "M10 4l8 4-8 4-8-4zM5.5 10v4c2.5 2.5 6.5 2.5 9 0v-4M18 8v4.5",
    Heart "heart" = "M10 16.5l-6-6A3.8 3.8 0 0110 5.8a3.8 3.8 0 016 4.7z",
    Home "home" = "M2.5 9.5L10 3l7.5 6.5M4.5 8v9h11V8M8.5 17v-4.5h3V17",
    Key "key" = "M10 13a3.5 3.5 0 11-7 0 3.5 3.5 0 017 0zM9 10.5l7-7M13.5 6l2.5 2.5",
    Laptop "laptop" = "M4 4.5h12V13H4zM2 16h16",
    Lock "lock" = "M5 9h10v8H5zM7 9V6a3 3 0 016 0v3",
    Mail "mail" = "M2.5 4.5h15v11h-15zM2.5 5.5l7.5 5.5 7.5-5.5",
    Money "money" = "M2 5h16v10H2zM12 10a2 2 0 11-4 0 2 2 0 014 0zM5 10h.1M15 10h.1",
    Monitor "monitor" = "M2.5 3.5h15v10h-15zM10 13.5V17M6.5 17h7",
    People "people" = "M10.5 7a2.8 2.8 0 11-5.6 0 2.8 2.8 0 015.6 0zM2.5 16.5a5.2 4.5 0 0110.4 0M13 4.5a2.8 2.8 0 010 5M15 12.5a5 4.5 0 012.5 4",
    Person "person" = "M13 6.5a3 3 0 11-6 0 3 3 0 016 0zM4.5 17a5.5 5 0 0111 0",
    Phone "phone" = "M6 2.5h8v15H6zM9.5 14.5h1",
    Plane "plane" = "M10 2c1 0 1.3 1.5 1.3 3v2.5l6.2 4V13l-6.2-2v4l2 1.5v1L10 17l-3.3.5v-1l2-1.5v-4l-6.2 2v-1.5l6.2-4V5c0-1.5.3-3 1.3-3z",
    Receipt "receipt" = "M4.5 2.5h11v15l-2.7-1.5-2.8 1.5L7.2 16l-2.7 1.5zM7.5 7h5M7.5 11h5",
    Shield "shield" = "M10 2.5l6.5 2.5v5c0 3.5-2.7 6.2-6.5 7.5-3.8-1.3-6.5-4-6.5-7.5V5z",
    Sun "sun" = "M13.2 10a3.2 3.2 0 11-6.4 0 3.2 3.2 0 016.4 0zM10 2v2M10 16v2M2 10h2M16 10h2M4.3 4.3l1.4 1.4M14.3 14.3l1.4 1.4M4.3 15.7l1.4-1.4M14.3 5.7l1.4-1.4",
    Tool "tool" = "M13.5 3a4.3 4.3 0 00-4.7 5.9L3 14.7 5.3 17l5.8-5.8A4.3 4.3 0 0017 6.5L14.5 9 11 5.5z",
    Window "window" = "M2.5 3.5h15v13h-15zM2.5 7.5h15M7.5 7.5v9",
}
