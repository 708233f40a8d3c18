//! The few lines of preprocessing that let one WGSL source serve every tile shape.
//!
//! Tiles must be unrolled to stay in registers, and not every driver unrolls.
//!
//! | written | meaning |
//! |---|---|
//! | `#if A\|B` … `#else` … `#end` | the first part if either constant is not 0 |
//! | `#for i COUNT` … `#end` | the lines once for each `i` below the constant |
//! | `$i` | the value of the counter `i`, whose name is one letter |
//!
//! A count or a counter may have one operation joined to it without spaces: `ROWS/2`, `$i+1`.

/// Names and their values. Later ones hide earlier ones.
type Scope<'a> = Vec<(&'a str, u32)>;

/// Expands a shader of this crate. A malformed one is a bug, and panics.
pub(super) fn expand(source: &str, constants: &[(&str, u32)]) -> String {
    let mut output = String::new();
    expand_lines(&source.lines().collect::<Vec<_>>(), &mut constants.to_vec(), &mut output);
    output
}

fn expand_lines<'a>(mut lines: &[&'a str], scope: &mut Scope<'a>, output: &mut String) {
    while let Some((line, rest)) = lines.split_first() {
        lines = rest;
        if !line.trim_start().starts_with('#') {
            substitute(line, scope, output);
            continue;
        }
        let (body, otherwise, after) = split_block(rest);
        lines = after;
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["#if", names] => {
                let holds = names.split('|').any(|name| look_up(name, scope) != 0);
                expand_lines(if holds { body } else { otherwise }, scope, output);
            }
            ["#for", counter, count] => {
                let (name, operation) =
                    count.split_at(count.find(['+', '-', '/', '%']).unwrap_or(count.len()));
                for value in 0..operate(look_up(name, scope), operation).0 {
                    scope.push((counter, value));
                    expand_lines(body, scope, output);
                    scope.pop();
                }
            }
            _ => panic!("unknown directive {line:?}"),
        }
    }
}

/// The lines before an open block's `#else`, those from there to its `#end`, and the rest.
fn split_block<'a, 'b>(lines: &'b [&'a str]) -> (&'b [&'a str], &'b [&'a str], &'b [&'a str]) {
    let (mut depth, mut middle) = (0, None);
    for (index, line) in lines.iter().enumerate() {
        match line.split_whitespace().next() {
            Some("#if" | "#for") => depth += 1,
            Some("#else") if depth == 0 => middle = Some(index),
            Some("#end") if depth == 0 => {
                let otherwise = middle.map_or(&[][..], |middle| &lines[middle + 1..index]);
                return (&lines[..middle.unwrap_or(index)], otherwise, &lines[index + 1..]);
            }
            Some("#end") => depth -= 1,
            _ => {}
        }
    }
    panic!("a block has no #end")
}

fn substitute(line: &str, scope: &Scope, output: &mut String) {
    let mut pieces = line.split('$');
    output.push_str(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (value, rest) = operate(look_up(&piece[..1], scope), &piece[1..]);
        output.push_str(&value.to_string());
        output.push_str(rest);
    }
    output.push('\n');
}

fn look_up(name: &str, scope: &Scope) -> u32 {
    let found = scope.iter().rev().find(|(known, _)| *known == name);
    found.unwrap_or_else(|| panic!("{name} is not defined")).1
}

/// Applies the operation that `text` starts with, if any, and returns the text after it.
fn operate(value: u32, text: &str) -> (u32, &str) {
    let Some(tail) = text.strip_prefix(['+', '-', '/', '%']) else { return (value, text) };
    let rest = tail.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let operand: u32 = tail[..tail.len() - rest.len()].parse().expect("a number follows");
    match text.as_bytes()[0] {
        b'+' => (value + operand, rest),
        b'-' => (value - operand, rest),
        b'/' => (value / operand, rest),
        _ => (value % operand, rest),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn blocks_nest_and_counters_compute() {
        let source = "#for i N/2\n#if A|B\nx_$i+1[$i%2] $iu\n#else\nno\n#end\n#end\nlast";
        let expand = |b| super::expand(source, &[("N", 6), ("A", 0), ("B", b)]);
        assert_eq!(expand(1), "x_1[0] 0u\nx_2[1] 1u\nx_3[0] 2u\nlast\n");
        assert_eq!(expand(0), "no\nno\nno\nlast\n");
    }
}
