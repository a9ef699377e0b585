<?php

declare(strict_types=1);

namespace Neotest\PHPUnit;

/**
 * Measures with PHPUnit's own coverage library, but separately from PHPUnit, so that `covers` does not narrow the
 * result.
 */
final class Meter
{
    /** @var object */
    private $driver;
    /** @var object */
    private $library;
    /** @var array<string, array<int, int>> By file, the lines that the library has called executed. */
    private $executed = [];
    /** @var array<string, array<string, array{int, int}>> By file, each branch's row and its number there. */
    private $branches = [];

    /** @param array{files: list<string>, paths?: bool, ignores?: bool, deprecated?: bool, uncovered?: bool} $settings */
    public function __construct(array $settings)
    {
        $filter = self::make('Filter');
        $filter->includeFiles($settings['files']);
        $selector = self::make('Driver\Selector');
        $this->driver = ($settings['paths'] ?? false) && extension_loaded('xdebug')
            ? $selector->forLineAndPathCoverage($filter)
            : $selector->forLineCoverage($filter);
        $this->library = self::make('CodeCoverage', $this->driver, $filter);
        if (!($settings['ignores'] ?? true)) {
            $this->library->disableAnnotationsForIgnoringCode();
        }
        if (!($settings['deprecated'] ?? true)) {
            $this->library->ignoreDeprecatedCode();
        }
        if (!($settings['uncovered'] ?? true)) {
            $this->library->excludeUncoveredFiles();
        }
    }

    /** A class of the library, which PHPUnit's PHAR keeps in a namespace of its own. */
    public static function make(string $name, object ...$arguments): object
    {
        foreach (['PHPUnitPHAR\\', 'PHPUnit\\', ''] as $prefix) {
            $class = "{$prefix}SebastianBergmann\\CodeCoverage\\$name";
            if (class_exists($class, $prefix === '' || defined('__PHPUNIT_PHAR__'))) {
                return new $class(...$arguments);
            }
        }
        throw new \RuntimeException("php-code-coverage has no $name. It needs PHPUnit 9.3 or later");
    }

    public function start(): void
    {
        $this->driver->start();
    }

    /** @return object The driver's data since `start`. */
    public function stop(): object
    {
        return $this->driver->stop();
    }

    /** @return list<array<string, mixed>> What ran, for the editor. */
    public function sourcesIn(object $data): array
    {
        $raw = $data->lineCoverage();
        $this->library->append($data, 'neotest', false);
        $functions = $data->functionCoverage();
        $sources = [];
        foreach ($data->lineCoverage() as $file => $lines) {
            $counted = array_flip(array_keys($lines, 1, true));
            $this->executed[$file] = ($this->executed[$file] ?? []) + $counted;
            // Ignored lines are not shown, but a change to them still concerns the test.
            $ran = array_keys($counted + array_flip(array_keys($raw[$file], 1, true)));
            $branches = $this->branchesTaken($file, $functions[$file] ?? []);
            if ($ran !== []) {
                $sources[] = ['path' => $file, 'lines' => self::rows($ran), 'branches' => $branches];
            }
        }
        return $sources;
    }

    /** @return list<array<string, mixed>> The measurable lines of the files that ran, or with `$all` of every file. */
    public function measurable(bool $all): array
    {
        $sources = [];
        foreach ($this->library->getData(!$all)->lineCoverage() as $file => $lines) {
            $counted = array_keys(array_filter($lines, 'is_array') + ($this->executed[$file] ?? []));
            $branches = array_values($this->branches[$file] ?? []);
            $sources[] = ['path' => $file, 'lines' => self::rows($counted), 'branches' => $branches];
        }
        return $sources;
    }

    /**
     * Xdebug's branches are blocks of code. The plugin's branches are the exits of a block that has several.
     *
     * @param array<string, array<string, mixed>> $functions
     * @return list<array{int, int}>
     */
    private function branchesTaken(string $file, array $functions): array
    {
        $taken = [];
        ksort($functions);
        foreach ($functions as $name => $function) {
            foreach ($function['branches'] as $id => $block) {
                foreach (count($block['out']) > 1 ? $block['out_hit'] : [] as $way => $hit) {
                    $key = "$name $id $way";
                    if (!isset($this->branches[$file][$key])) {
                        $row = $block['line_end'] - 1;
                        $others = array_keys(array_column($this->branches[$file] ?? [], 0), $row, true);
                        $this->branches[$file][$key] = [$row, count($others)];
                    }
                    if ($hit) {
                        $taken[] = $this->branches[$file][$key];
                    }
                }
            }
        }
        return $taken;
    }

    /**
     * @param list<int> $lines
     * @return list<int>
     */
    private static function rows(array $lines): array
    {
        foreach ($lines as $index => $line) {
            $lines[$index] = $line - 1;
        }
        return $lines;
    }
}
