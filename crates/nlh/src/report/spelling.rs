//! How a front end's users write an option.

/// What a note suggests for an option.
#[derive(Debug, Clone, Copy)]
pub enum Value<'a> {
    /// It only names the option.
    Any,
    /// To switch it on.
    On,
    /// A number, in digits.
    Number(&'a str),
    /// One of the option's words.
    Word(&'a str),
}

/// Spells an option, whose name has underscores, with a value.
pub type Spelling = fn(&str, Value) -> String;

/// The library's own.
pub(crate) fn plain(name: &str, value: Value) -> String {
    match value {
        Value::Any | Value::On => format!("the option {name}"),
        Value::Number(text) | Value::Word(text) => format!("{name} {text}"),
    }
}
