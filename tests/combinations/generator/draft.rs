//! A model's text while it is being written.

#[derive(Default)]
pub struct Draft {
    pub features: Vec<String>,
    pub equations: Vec<String>,
    pub parameters: Vec<String>,
    pub variables: Vec<String>,
    pub correlation: Vec<String>,
    pub given: Vec<String>,
    /// Keys of the analysis that gives pf.
    pub analysis: Vec<String>,
    /// Where `main` seeks the least cost, that other analysis is named `life`.
    pub minimise: Option<String>,
}

impl Draft {
    /// Declares so many independent copies, or a scalar for one.
    pub fn declare(&mut self, name: &str, law: &str, count: u32) {
        self.variables.push(match count {
            1 => format!("{name} = \"{law}\""),
            _ => format!("{name} = {{ dist = \"{law}\", count = {count} }}"),
        });
    }

    /// Declares a variable of the observation that comes next, and gives it a name that no other has.
    pub fn declare_for_observation(&mut self, stem: &str, law: &str, count: u32) -> String {
        let name = format!("{stem}{}", self.given.len() + 1);
        self.declare(&name, law, count);
        name
    }

    pub fn text(&self) -> String {
        let mut analysis = self.analysis.clone();
        if !self.given.is_empty() {
            analysis.push(format!("given = {:?}", self.given));
        }
        let tables = [
            ("model", &vec![format!("equations = '''\n{}\n'''", self.equations.join("\n"))]),
            ("parameters", &self.parameters),
            ("variables", &self.variables),
            ("correlation", &self.correlation),
            (if self.minimise.is_some() { "analysis.life" } else { "analysis.main" }, &analysis),
            ("analysis.main.minimise", &self.minimise.iter().cloned().collect()),
        ];
        let filled = tables.iter().filter(|(_, lines)| !lines.is_empty());
        filled.map(|(name, lines)| format!("[{name}]\n{}\n", lines.join("\n"))).collect::<Vec<_>>().join("\n")
    }
}
