package dp

import (
	"context"

	"example.com/crewplan/dp/internal/model"
)

// Compile lets tests put the bounds to a problem one at a time.
func Compile(p *Problem) (m *model.Model, tick Time, horizon int64) {
	c, _ := compile(context.Background(), p)
	return c.Model, c.tick, c.horizon
}
