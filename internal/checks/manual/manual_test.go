package manual

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"txbench/profiles"
)

const root = "../../.."

var (
	code    = regexp.MustCompile("(?s)```.*?```")
	link    = regexp.MustCompile(`\]\(([^)\s]+)\)|<img src="([^"]+)"`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)`)
	// punctuation is what a heading loses on the way to its anchor.
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

func read(t *testing.T, name string) string {
	data, err := os.ReadFile(name)
	require.NoError(t, err)
	return string(data)
}

func pages(t *testing.T) []string {
	names, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	require.NoError(t, err)
	require.NotEmpty(t, names)
	return names
}

func anchors(page string) (all []string) {
	for _, m := range heading.FindAllStringSubmatch(code.ReplaceAllString(page, ""), -1) {
		all = append(all, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(strings.TrimSpace(m[1])), ""), " ", "-"))
	}
	return all
}

// A release archive holds only the README and docs, so no link may lead elsewhere in the source.
func TestEveryLinkLeadsSomewhere(t *testing.T) {
	for _, page := range append(pages(t), filepath.Join(root, "README.md")) {
		for _, m := range link.FindAllStringSubmatch(code.ReplaceAllString(read(t, page), ""), -1) {
			name, anchor, _ := strings.Cut(m[1]+m[2], "#")
			if strings.Contains(name, "://") {
				continue
			}
			target := page
			if name != "" {
				target = filepath.Join(filepath.Dir(page), name)
			}
			assert.Regexp(t, `^(docs|README\.md)`, target[len(root)+1:], "%s: %s", page, m[0])
			if assert.FileExists(t, target, page) && anchor != "" {
				assert.True(t, slices.Contains(anchors(read(t, target)), anchor), "%s: there is no heading for %s", page, m[0])
			}
		}
	}
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	readme := read(t, filepath.Join(root, "README.md"))
	for _, page := range pages(t) {
		assert.True(t, strings.Contains(readme, "](docs/"+filepath.Base(page)+")"), "add %s to the README's table", page)
	}
}

func TestEveryKeyIsDescribed(t *testing.T) {
	// The keys inside these tables are described on a page of their own.
	elsewhere := map[string]string{
		"eut.limits": "standards.md", "eut.radar": "standards.md", "eut.widths": "bandwidth.md", "eut.signal": "bandwidth.md",
		"eut.amateur": "amateur.md", "test.link_budget": "metaids.md", "test.step": "lab-tests.md", "test.filter": "channel-power.md",
		"instruments.modbus": "modbus.md", "part.loss": "tables.md", "site.measuring_antenna": "radiated.md",
		"site.measuring_antenna.gain": "tables.md", "site.reference_source": "radiated.md",
	}
	seen := map[reflect.Type]bool{}
	var walk func(table string, of reflect.Type, page string)
	walk = func(table string, of reflect.Type, page string) {
		for slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Map}, of.Kind()) {
			of = of.Elem()
		}
		if of.Kind() != reflect.Struct || seen[of] {
			return
		}
		seen[of] = true
		if other, ok := elsewhere[table]; ok {
			page = other
		}
		// A key stands in code: in backquotes, or in an example.
		written := strings.Join(regexp.MustCompile("(?s)```.*?```|`[^`]*`|\n    [^\n]*").FindAllString(read(t, filepath.Join(root, "docs", page)), -1), " ")
		words := regexp.MustCompile(`\w+`).FindAllString(written, -1)
		for field := range of.Fields() {
			switch name, _, _ := strings.Cut(field.Tag.Get("toml"), ","); {
			case name == "" && field.Anonymous:
				walk(table, field.Type, page)
			case name != "" && name != "-":
				key := strings.TrimPrefix(table+"."+name, ".")
				assert.True(t, slices.Contains(words, name), "%s does not describe %s", page, key)
				walk(key, field.Type, page)
			}
		}
	}
	walk("", reflect.TypeFor[profiles.Plan](), "profiles.md")
	walk("", reflect.TypeFor[profiles.Bench](), "profiles.md")
	walk("", reflect.TypeFor[profiles.Scenario](), "simulator.md")
}
