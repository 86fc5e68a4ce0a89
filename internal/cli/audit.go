package cli

import (
	"errors"

	"github.com/evenly/evenly"
	"github.com/evenly/evenly/internal/cli/chart"
	"github.com/evenly/evenly/internal/cli/output"
	"github.com/evenly/evenly/internal/cli/report"
)

type auditCommand struct {
	Format  string   `group:"own" enum:"text,json" default:"text" placeholder:"FORMAT" help:"One of ${enum}. Default: text."`
	Plot    plotPath `group:"own" placeholder:"FILE" help:"Also draw the verdict and the evidence, as .svg, .png or .pdf."`
	Partial bool     `group:"own" help:"The samples are meant to give only some of the variables, as after sample --only."`
	problemFlags
	Samples string `arg:"" help:"The samples, as evenly, UniGen, CMSGen, SPUR, Smarch, WAPS or QuickSampler writes them. - is standard input."`
}

func (*auditCommand) Help() string {
	return `The exit code is 4 if a sample is invalid or there is evidence of bias. Fair samples raise a false alarm at most once in 1,000 audits. Example:

	evenly sample examples/car.cnf -n 2000 --seed 1 -o cars.txt
	evenly audit examples/car.cnf cars.txt --plot audit.svg`
}

func (c *auditCommand) Validate() error {
	if c.File == standardInput && c.Samples == standardInput {
		return errors.New("the problem and the samples cannot both come from standard input")
	}
	return checkDistinct([]string{c.File, c.Samples}, c.Output, string(c.Plot))
}

func (c *auditCommand) run(s *session) error {
	sink, err := s.open(c.Output, output.Lines)
	if err != nil {
		return err
	}
	draw, err := c.Plot.open(s)
	if err != nil {
		return err
	}
	problem, err := c.read(s, false)
	if err != nil {
		return err
	}
	prepared, err := c.prepare(s, problem)
	if err != nil {
		return err
	}
	samples, name, err := openInput(s, "auditing", c.Samples)
	if err != nil {
		return err
	}
	defer closeInput(samples)
	audit, err := prepared.Audit(s.ctx, samples, evenly.AuditOptions{Name: name, Partial: c.Partial})
	if err != nil {
		return err
	}
	if err := draw(func() *chart.Chart { return chart.Audit(audit) }); err != nil {
		return err
	}
	if err := c.writeReport(sink, c.Format, report.Audit{Audit: audit}.Write); err != nil {
		return err
	}
	if err := s.finish("audited " + report.Plural(audit.Samples, "sample")); err != nil {
		return err
	}
	if audit.Invalid > 0 || audit.Biased {
		return errAuditFound
	}
	return nil
}
