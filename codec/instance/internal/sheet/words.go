package sheet

import (
	"slices"
	"strings"

	"example.com/crewplan/codec/instance/internal/draft"
)

// A term lists the ways to say one thing, as draft.Word gives them, in English,
// Polish and German. The first is the proper one; earlier ones are preferred.
type term string

func (t term) words() []string { return strings.Fields(string(t)) }

func (t term) proper() string {
	word, _, _ := strings.Cut(string(t), " ")
	return word
}

// rank is lower for a preferred word, and negative for none of the term's.
func (t term) rank(word string) int {
	if word == "" {
		return -1
	}
	return strings.Index(" "+string(t)+" ", " "+word+" ")
}

func (t term) matches(text string) bool { return len(text) < 100 && t.rank(draft.Word(text)) >= 0 }

// The tables.
const (
	tasksTable     term = "tasks task jobs zadania prace czynnosci aufgaben"
	operatorsTable term = "operators operator crew workers staff operatorzy pracownicy wykonawcy brygada zaloga mitarbeiter"
	travelTable    term = "travel traveltimes roads matrix distances przejazdy dojazdy dojazd przejscia drogi czasyprzejazdu czasydojazdu odleglosci wege fahrzeiten"
	gridTable      term = "qualifications kwalifikacje uprawnienia qualifikationen"
	settingsTable  term = "settings ustawienia einstellungen"
	helpTable      term = "help readme pomoc hilfe"
)

// The columns.
const (
	taskName     term = "name task taskname job jobname nazwa zadanie nazwazadania czynnosc praca aufgabe id taskid"
	taskSite     term = "site location place sitename miejsce lokalizacja stanowisko rejon punkt obiekt ort standort"
	taskDuration term = "duration servicetime czastrwania czaswykonania czaspracy dauer time minutes czas minuty"
	taskCrew     term = "operators operator allowedoperators assignedto operatorzy wykonawcy wykonawca pracownicy pracownik mitarbeiter"
	taskEarliest term = "earliest earlieststart notbefore najwczesniej najwczesniejszystart najwczesniejszypoczatek fruhestens from od"
	taskDeadline term = "deadline latestend latestfinish due termin terminzakonczenia najpozniej spatestens frist until to do"
	skills       term = "skills skill requiredskills qualifications qualification trades trade kwalifikacje wymaganekwalifikacje umiejetnosci uprawnienia specjalnosc qualifikationen"

	operatorName  term = "name operator operatorname worker nazwa imieinazwisko nazwisko pracownik wykonawca mitarbeiter imie id operators operatorzy pracownicy"
	operatorStart term = "start startsite poczatek miejscestartu startort"
	operatorEnd   term = "end endsite koniec miejscekonca meta ende"
	operatorFrom  term = "from availablefrom od dostepnyod von"
	operatorUntil term = "until availableuntil to do dostepnydo bis"

	roadFrom term = "from origin z od skad von"
	roadTo   term = "to destination do dokad nach"
	roadTime term = "time traveltime duration minutes czas czasprzejazdu czasdojazdu czasprzejscia minuty tam zeit dauer"
	roadBack term = "back timeback backtime return returntime reverse powrot czaspowrotu czaspowrotny zpowrotem czaszpowrotem zuruck ruckweg"

	remark term = "notes note comment comments remarks description no nr lp uwagi notatki opis komentarz bemerkung"
)

// The settings.
const (
	depotSetting         term = "depot baza"
	shiftStartSetting    term = "shiftstart poczatekzmiany startzmiany schichtbeginn"
	shortestPathsSetting term = "shortestpaths najkrotszedrogi najkrotszesciezki"

	settingName  term = "setting name key ustawienie nazwa parametr einstellung"
	settingValue term = "value wartosc wert"
)

// Words in cells.
const (
	yes        term = "yes y x 1 true v tak t prawda ja wahr"
	no         term = "no n 0 false nie falsz nein falsch"
	nobody     term = "nobody none nikt niemand"
	noWay      term = "none x null noway brak"
	total      term = "total sum razem suma summe gesamt"
	rowsAreTo  term = "tofrom doz dood nachvon"
	matrixMark term = "fromto"
)

func isDash(text string) bool { return text == "-" || text == "–" || text == "—" }

// yesOrNo reads a mark of a grid, or a setting.
func yesOrNo(text string) (value, ok bool) {
	switch {
	case slices.Contains([]string{"+", "✓", "✔", "×", "●", "•", "1.0", "1,0", "1.00", "1,00"}, text):
		return true, true
	case isDash(text), slices.Contains([]string{"", "0.0", "0,0", "0.00", "0,00"}, text):
		return false, true
	case strings.ContainsAny(text, "-?"):
		return false, false
	}
	return yes.matches(text), yes.matches(text) || no.matches(text)
}

// heading splits "Duration (h)" into a word and the length of its unit in
// seconds. The unit is 0 if there is none, and negative if it is not one of time.
func heading(text string) (word string, seconds int64) {
	if len(text) > 100 {
		return "", 0
	}
	name, note := text, ""
	if at := strings.IndexAny(text, "(["); at > 0 {
		name, note = text[:at], text[at:]
	} else if at := strings.LastIndexAny(text, " _/,"); at > 0 && draft.UnitSeconds(draft.Word(text[at:])) > 0 {
		name, note = text[:at], text[at:]
		for _, preposition := range []string{" in", " w"} {
			name = strings.TrimSuffix(name, preposition)
		}
	}
	for part := range strings.FieldsSeq(note) {
		switch unit := draft.Word(part); unit {
		case "minutach", "godzinach", "sekundach":
			seconds = draft.UnitSeconds(strings.TrimSuffix(unit, "ach"))
		case "d", "day", "days", "dni", "tage", "km", "ms":
			seconds = -1
		default:
			if known := draft.UnitSeconds(unit); known > 0 {
				seconds = known
			}
		}
	}
	return draft.Word(name), seconds
}

// IsHeading reports whether the text could head a column of any table.
func IsHeading(text string) bool {
	if text == "" || text[0]-'0' <= 9 {
		return false
	}
	word, _ := heading(text)
	return slices.ContainsFunc(slices.Concat(taskColumns, operatorColumns, roadColumns, settingColumns), func(t term) bool { return t.rank(word) >= 0 })
}

// splitList cuts a cell at any of the separators, except in quotation marks,
// where "" is one such mark. It gives up after more than draft.MaxList items.
func splitList(text, separators string) (items []item) {
	for text = strings.TrimLeft(text, " "+separators); text != "" && len(items) <= draft.MaxList; text = strings.TrimLeft(text, " "+separators) {
		if name, rest, ok := cutQuoted(text); ok {
			items, text = append(items, item{name, true}), rest
			continue
		}
		end := strings.IndexAny(text, separators)
		if end < 0 {
			end = len(text)
		}
		if name := strings.TrimSpace(text[:end]); name != "" {
			items = append(items, item{name, false})
		}
		text = text[end:]
	}
	return items
}

type item struct {
	name   string
	quoted bool
}

func cutQuoted(text string) (name, rest string, ok bool) {
	for i := 1; text[0] == '"' && i < len(text); i++ {
		if strings.HasPrefix(text[i:], `""`) {
			i++
		} else if text[i] == '"' {
			return strings.ReplaceAll(text[1:i], `""`, `"`), text[i+1:], true
		}
	}
	return "", text, false
}

// joinList is the inverse of splitList.
func joinList(names []string) string {
	items := slices.Clone(names)
	for i, name := range items {
		if strings.ContainsAny(name, `,;|"`) || isDash(name) || nobody.matches(name) {
			items[i] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
		}
	}
	return strings.Join(items, "; ")
}
