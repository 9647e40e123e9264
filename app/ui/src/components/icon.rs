use leptos::prelude::*;

macro_rules! icons {
    ($($name:ident = $path:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Icon {
            $($name,)*
        }

        impl Icon {
            /// The icon's SVG path, for a view box of 20 by 20.
            pub fn path(self) -> &'static str {
                match self {
                    $(Self::$name => $path,)*
                }
            }
        }
    };
}

icons! {
    Alert = "M10 3l8 14H2zM10 8.5v4M10 14.6v.1",
    Approve = "M17 10A7 7 0 113 10a7 7 0 0114 0zM7 10l2.2 2.2L13 8",
    Back = "M12 5l-5 5 5 5",
    Bell = "M5 14V8.5a5 5 0 0110 0V14l1.5 1.5h-13zM8.5 17.5h3",
    Bin = "M4 6h12M8 6V3.5h4V6M5.5 6l.7 11h7.6l.7-11",
    Branch = "M10 2.5l7.5 7.5-7.5 7.5L2.5 10z",
    Brand = "M2 10.5l3.5 3.5L13 6M10 13l1 1 7-8",
    Card = "M2.5 4.5h15v11h-15zM6 8.5h3M6 11.5h8",
    Catalog = "M3.5 3.5h5v5h-5zM11.5 3.5h5v5h-5zM3.5 11.5h5v5h-5zM11.5 11.5h5v5h-5z",
    Check = "M5 10.5l3.5 3.5L15 6.5",
    Clock = "M17 10A7 7 0 113 10a7 7 0 0114 0zM10 6v4l2.5 2",
    Code = "M7 6l-4 4 4 4M13 6l4 4-4 4",
    Copy = "M7 7h10v10H7zM13 7V3H3v10h4",
    Cross = "M6 6l8 8M14 6l-8 8",
    Down = "M5 8l5 5 5-5",
    Fit = "M3 7V3h4M13 3h4v4M17 13v4h-4M7 17H3v-4",
    Flow = "M7 2.5h6v5H7zM2.5 12.5h6v5h-6zM11.5 12.5h6v5h-6zM10 7.5V10M5.5 12.5V10h9v2.5",
    Fork = "M10 3v6M4 17v-4a4 4 0 014-4h4a4 4 0 014 4v4",
    Globe = "M17 10A7 7 0 113 10a7 7 0 0114 0zM3 10h14M10 3c-4 4-4 10 0 14M10 3c4 4 4 10 0 14",
    Inbox = "M3 11l2-7h10l2 7v5H3zM3 11h4l1 2h4l1-2h4",
    Join = "M10 17v-6M4 3v4a4 4 0 004 4h4a4 4 0 004-4V3",
    Key = "M10 13a3.5 3.5 0 11-7 0 3.5 3.5 0 017 0zM9 10.5l7-7M13.5 6l2.5 2.5",
    Lock = "M5 9h10v8H5zM7 9V6a3 3 0 016 0v3",
    Mail = "M2.5 4.5h15v11h-15zM2.5 5.5l7.5 5.5 7.5-5.5",
    Menu = "M3 5.5h14M3 10h14M3 14.5h14",
    Minus = "M5 10h10",
    People = "M10.5 7a2.8 2.8 0 11-5.6 0 2.8 2.8 0 015.6 0zM2.5 16.5a5.2 4.5 0 0110.4 0M13 4.5a2.8 2.8 0 010 5M15 12.5a5 4.5 0 012.5 4",
    Outside = "M8 4H3.5v12.5H16V12M11.5 3H17v5.5M17 3l-8 8",
    Person = "M13 6.5a3 3 0 11-6 0 3 3 0 016 0zM4.5 17a5.5 5 0 0111 0",
    PersonAdd = "M11 6.5a3 3 0 11-6 0 3 3 0 016 0zM2.5 17a5.5 5 0 0111 0M16 7v5M13.5 9.5h5",
    PersonRemove = "M11 6.5a3 3 0 11-6 0 3 3 0 016 0zM2.5 17a5.5 5 0 0111 0M13.5 9.5h5",
    Play = "M6 3.5l10 6.5-10 6.5z",
    Plug = "M7 2.5V6M13 2.5V6M4.5 6h11v3a5.5 5.5 0 01-11 0zM10 14.5v3",
    Plus = "M5 10h10M10 5v10",
    Redo = "M13 4l4 4-4 4M17 8H7a4 4 0 000 8h3",
    Requests = "M5 2.5h7l3 3v12H5zM8 9.5h4M8 13h4",
    Search = "M14 9A5 5 0 114 9a5 5 0 0110 0zM12.7 12.7L17 17",
    Sliders = "M3 6h14M3 14h14M7 3.5v5M13 11.5v5",
    Shield = "M10 2.5l6.5 2.5v5c0 3.5-2.7 6.2-6.5 7.5-3.8-1.3-6.5-4-6.5-7.5V5z",
    Stop = "M5 17V3.5h10l-2 3.5 2 3.5H5",
    Switch = "M10 3v14M10 9L4 14v3M10 9l6 5v3",
    Task = "M3.5 3.5h13v13h-13zM7 10l2.2 2.2L13 8",
    Undo = "M7 4L3 8l4 4M3 8h10a4 4 0 010 8h-3",
    Up = "M5 12l5-5 5 5",
    Window = "M2.5 3.5h15v13h-15zM2.5 7.5h15M7.5 7.5v9",
}

impl Icon {
    /// The icon is hidden from screen readers, because the text beside it says what it means.
    pub fn view(self) -> AnyView {
        view! { <svg class="icon" viewBox="0 0 20 20" aria-hidden="true"><path d=self.path() /></svg> }.into_any()
    }
}
