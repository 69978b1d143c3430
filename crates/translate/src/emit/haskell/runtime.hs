-- Boxes, linear versions of the built-in types, and printing.

data $Box (m :: P.Multiplicity) a where
  $Box :: a %m -> $Box m a

$one :: a %1 -> $Box 'P.One a
$one a = $Box a

$many :: a -> $Box 'P.Many a
$many a = $Box a

$at :: forall m a. a %m -> $Box m a
$at a = $Box a

infixl 1 &
(&) :: a %1 -> (a %1 -> b) %1 -> b
a & f = f a

-- Each has an unrestricted field, so a linear value can be computed with after one match.
data Int where $Int :: P.Int -> Int
data Float where $Float :: P.Double -> Float
data Char where $Char :: P.Char -> Char
data String where $String :: P.String -> String

$exactly :: (P.Integer -> P.Integer -> P.Integer) -> Int %1 -> Int %1 -> Int
$exactly f ($Int a) ($Int b) = $fitting (f (P.toInteger a) (P.toInteger b))

$fitting :: P.Integer -> Int
$fitting n
  | P.toInteger (P.fromInteger n :: P.Int) P.== n = $Int (P.fromInteger n)
  | P.otherwise = P.error "the result overflows an Int"

$finite :: P.Double -> Float
$finite x
  | P.isNaN x P.|| P.isInfinite x = P.error "the result is no finite Float"
  | P.otherwise = $Float (if x P.== 0 then 0 else x)

class $Number a where
  (+), (-), (*), (/) :: a %1 -> a %1 -> a
  $negate :: a %1 -> a

instance $Number Int where
  a + b = $exactly (P.+) a b
  a - b = $exactly (P.-) a b
  a * b = $exactly (P.*) a b
  a / b = $exactly P.div a b
  $negate a = $Int 0 - a

instance $Number Float where
  $Float a + $Float b = $finite (a P.+ b)
  $Float a - $Float b = $finite (a P.- b)
  $Float a * $Float b = $finite (a P.* b)
  $Float a / $Float b = $finite (a P./ b)
  $negate a = $Float 0 - a

class $Ordered a where
  $comparing :: (P.Ordering -> Bool) -> a %1 -> a %1 -> Bool

instance $Ordered Int where $comparing f ($Int a) ($Int b) = f (P.compare a b)
instance $Ordered Float where $comparing f ($Float a) ($Float b) = f (P.compare a b)
instance $Ordered Char where $comparing f ($Char a) ($Char b) = f (P.compare a b)
instance $Ordered String where $comparing f ($String a) ($String b) = f (P.compare a b)

(==), (/=), (<), (<=), (>), (>=) :: $Ordered a => a %1 -> a %1 -> Bool
a == b = $comparing (P.== P.EQ) a b
a /= b = $comparing (P./= P.EQ) a b
a < b = $comparing (P.== P.LT) a b
a <= b = $comparing (P./= P.GT) a b
a > b = $comparing (P.== P.GT) a b
a >= b = $comparing (P./= P.LT) a b

(&&), (||) :: Bool %1 -> Bool %1 -> Bool
True && b = b
False && True = False
False && False = False
False || b = b
True || True = True
True || False = True

(++) :: String %1 -> String %1 -> String
$String a ++ $String b = $String (a P.++ b)

$div, $mod :: Int %1 -> Int %1 -> Int
$div a b = a / b
$mod a b = $exactly P.mod a b

$sqrt :: Float %1 -> Float
$sqrt ($Float x) = $finite (P.sqrt x)

$toFloat :: Int %1 -> Float
$toFloat ($Int n) = $Float (P.fromIntegral n)

$truncate :: Float %1 -> Int
$truncate ($Float x) = $fitting (P.truncate x)

$ord :: Char %1 -> Int
$ord ($Char c) = $Int (P.ord c)

$chr :: Int %1 -> Char
$chr ($Int n)
  | 0xD800 P.<= n P.&& n P.<= 0xDFFF = P.error "no character has this code"
  | P.otherwise = $Char (P.chr n)

$showInt :: Int %1 -> String
$showInt ($Int n) = $String (P.show n)

$showFloat :: Float %1 -> String
$showFloat ($Float x) = $String ($decimal x)

$charToString :: Char %1 -> String
$charToString ($Char c) = $String [c]

$stringLength :: String %1 -> Int
$stringLength ($String s) = $Int (P.length s)

$charAt :: String %1 -> Int %1 -> Char
$charAt ($String s) ($Int n) = $Char (s P.!! n)

$decimal :: P.Double -> P.String
$decimal x
  | x P.< 0 = '-' : $decimal (P.negate x)
  | x P.== 0 = "0.0"
  | x P.< 1e-4 P.|| x P.>= 1e16 =
      P.take 1 digits P.++ (if P.length digits P.> 1 then '.' : P.drop 1 digits else "")
        P.++ "e" P.++ P.show (point P.- 1)
  | point P.<= 0 = "0." P.++ P.replicate (P.negate point) '0' P.++ digits
  | point P.>= P.length digits = P.take point (digits P.++ P.repeat '0') P.++ ".0"
  | P.otherwise = P.take point digits P.++ "." P.++ P.drop point digits
  where
    -- The fewest digits that are read back as x, and the nearest of those. Haskell's own `show`
    -- sometimes has more, as for 1e23.
    (own, top) = P.floatToDigits 10 x
    (whole, power) | P.length own P.< 16 = (P.foldl (\n digit -> 10 P.* n P.+ P.toInteger digit) 0 own, top P.- P.length own)
                   | P.otherwise = P.head
      [ (n, p)
      | p <- [top, top P.- 1 ..]
      , let exact = P.toRational x P./ (10 P.^^ p)
      , let nearest = P.floor (exact P.+ 0.5) :: P.Integer
      , n <- [nearest, P.floor exact, P.ceiling exact]
      , P.fromRational (P.fromInteger n P.* (10 P.^^ p)) P.== x
      ]
    digits = P.reverse (P.dropWhile (P.== '0') (P.reverse (P.show whole)))
    point = P.length (P.show whole) P.+ power

-- | The ranges of codes beyond ASCII that are printed as escapes.
$escaped :: [(P.Int, P.Int)]
$escaped = [ESCAPED]

$quoted :: P.Char -> P.String -> P.String
$quoted mark text = [mark] P.++ P.concatMap escape text P.++ [mark]
  where
    escape :: P.Char -> P.String
    escape c = case P.lookup c (P.zip (mark : "\\\n\r\t\0") (mark : "\\nrt0")) of
      P.Just letter -> ['\\', letter]
      _ | isVisible (P.ord c) -> [c]
      _ -> "\\u{" P.++ P.showHex (P.ord c) "}"
    isVisible :: P.Int -> Bool
    isVisible code = P.all (\(low, high) -> code P.< low P.|| code P.> high) ((0, 31) : (127, 127) : $escaped)

-- | Prints a value as it would be written. The flag says whether it is an argument.
class $Shown a where
  $shown :: Bool -> a -> P.String

$applied :: Bool -> P.String -> [P.String] -> P.String
$applied _ name [] = name
$applied nested name parts = P.showParen nested (P.unwords (name : parts) P.++) ""

instance $Shown Int where $shown nested ($Int n) = P.showsPrec (if nested then 11 else 0) n ""
instance $Shown Float where
  $shown nested ($Float x) = P.showParen (nested P.&& x P.< 0) ($decimal x P.++) ""
instance $Shown Char where $shown _ ($Char c) = $quoted '\'' [c]
instance $Shown String where $shown _ ($String s) = $quoted '"' s
instance $Shown Bool where $shown _ b = P.show b
instance $Shown () where $shown _ () = "()"
instance $Shown (a %m -> b) where $shown _ _ = "<function>"
instance $Shown a => $Shown ($Box m a) where $shown _ ($Box a) = "[" P.++ $shown False a P.++ "]"
instance ($Shown a, $Shown b) => $Shown (a, b) where
  $shown _ (a, b) = "(" P.++ $shown False a P.++ ", " P.++ $shown False b P.++ ")"
instance ($Shown a, $Shown b) => $Shown (P.Either a b) where
  $shown nested (P.Left a) = $applied nested "inj1" [$shown True a]
  $shown nested (P.Right b) = $applied nested "inj2" [$shown True b]
