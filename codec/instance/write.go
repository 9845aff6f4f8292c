package instance

import (
	"io"

	"example.com/crewplan/codec/instance/internal/jsonfile"
	"example.com/crewplan/dp"
)

// WriteJSON writes the problem in our JSON.
func WriteJSON(w io.Writer, p *dp.Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	return jsonfile.Write(w, p)
}
