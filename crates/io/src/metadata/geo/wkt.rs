//! Just enough of the well-known text (WKT) of a coordinate system to find its parts and their EPSG codes.

/// One `KEYWORD[argument, …]`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Node<'a> {
    pub keyword: &'a str,
    inside: &'a str,
}

impl<'a> Node<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (keyword, inside) = text.strip_suffix(']')?.split_once('[')?;
        Some(Self { keyword: keyword.trim(), inside })
    }

    pub fn child(self, keyword: &str) -> Option<Self> {
        self.children(keyword).next()
    }

    pub fn children(self, keyword: &str) -> impl Iterator<Item = Self> {
        nodes(self.inside).filter(move |child| child.keyword == keyword)
    }

    /// In lower case.
    pub fn name(self) -> String {
        arguments(self.inside).next().unwrap_or_default().trim_matches('"').to_ascii_lowercase()
    }

    pub fn number(self, index: usize) -> Option<f64> {
        arguments(self.inside).nth(index)?.parse().ok()
    }

    /// Its own EPSG code, not that of a part.
    pub fn code(self) -> Option<u16> {
        let identifier = self.child("AUTHORITY").or_else(|| self.child("ID"))?;
        let mut words = arguments(identifier.inside).map(|word| word.trim_matches('"'));
        words.next().filter(|authority| authority.eq_ignore_ascii_case("EPSG"))?;
        words.next()?.parse().ok()
    }
}

/// A coordinate system, taken apart.
#[derive(Debug, Clone, Copy)]
pub(super) struct System<'a> {
    pub horizontal: Node<'a>,
    pub vertical: Option<Node<'a>>,
}

impl<'a> System<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        // ESRI lists the two parts side by side, and others wrap them in a node.
        let outer = nodes(text).next()?;
        let mut parts = nodes(if outer.keyword.starts_with("COMP") { outer.inside } else { text });
        let horizontal =
            parts.next().filter(|node| node.keyword.ends_with("CS") || node.keyword.ends_with("CRS"))?;
        let vertical = parts.chain(nodes(horizontal.inside)).find(|node| node.keyword.starts_with("VERT"));
        Some(Self { horizontal, vertical })
    }

    pub fn is_geographic(self) -> bool {
        self.horizontal.keyword.starts_with("GEOG")
    }

    pub fn is_projected(self) -> bool {
        self.horizontal.keyword.starts_with("PROJ")
    }

    /// Whether it is in the first version of WKT, the only one that programs read from a `.prj` file.
    pub fn suits_projection_file(self) -> bool {
        self.horizontal.keyword.ends_with("CS")
    }

    /// The size of its unit, in metres or radians.
    pub fn unit(self) -> Option<f64> {
        self.horizontal.child("UNIT")?.number(1)
    }
}

fn nodes(list: &str) -> impl Iterator<Item = Node<'_>> {
    arguments(list).filter(|argument| !argument.starts_with('"')).filter_map(Node::parse)
}

/// Splits at the commas outside brackets and quotes.
fn arguments(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut quoted) = (0_i64, false);
    let separates = move |character| {
        match character {
            '"' => quoted = !quoted,
            '[' if !quoted => depth += 1,
            ']' if !quoted => depth -= 1,
            _ => {}
        }
        character == ',' && depth == 0 && !quoted
    };
    list.split(separates).map(str::trim)
}
